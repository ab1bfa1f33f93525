"""That a polynomial is not negative, in more variables than Z3 can manage. All is exact."""
