"""From aligned reads, in BAM or BED, to their coverage. doc/genomes.md gives the methods."""
