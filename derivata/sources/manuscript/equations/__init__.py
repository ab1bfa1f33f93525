"""Stage 2: a Document -> its equations, with their sides, signs and the words around them."""
