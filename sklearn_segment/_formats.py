"""The names of the output formats. The command's help needs them, and must import nothing heavy."""

FORMATS = ("bed", "narrowPeak", "broadPeak", "bedGraph", "bigWig", "seg", "csv", "tsv")
