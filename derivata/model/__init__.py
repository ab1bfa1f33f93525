"""The records that describe a paper and its verdicts. They import nothing else of the toolkit."""
