- id: derivata
  name: Check the manuscript's algebra
  entry: derivata check
  language: python
  # A change to one file can break a step in another, so the whole manuscript is checked.
  # Name the main file in `args` if the repository has several.
  args: [.]
  pass_filenames: false
  files: (?i)\.(tex|sty|rnw|md|qmd|rmd|ipynb|docx|txt)$
