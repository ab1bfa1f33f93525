"""Numbers that sort the candidates for a step. No verdict rests on them."""
