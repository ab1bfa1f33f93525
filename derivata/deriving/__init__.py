"""What `solve` and `show` add to a paper: results of theory/, verified, and worded for a reader."""
