"""scikit-learn's side: a file for each public class, and their bases."""
