library(testthat)
library(unlisted)

test_check("unlisted")
