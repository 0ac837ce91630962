name: Population size from linked lists
description: >
  Reads a file of linked lists, averages over log-linear models, and reports the size of the
  population with a diagnosis and a sensitivity analysis.
create_dir: false
