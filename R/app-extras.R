app_extra_inputs <- character()
app_with_extras <- function(choice, input) choice
app_extras_view <- function(inputs) NULL
app_extra_blocks <- function(analysis) NULL
