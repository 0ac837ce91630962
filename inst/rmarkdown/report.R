# The setup of the report's template. Users keep copies of the template, so only this file, which
# is installed with the functions that it calls, may name them. Keep what it defines.

found <- params$found
if (is.null(found)) found <- unlisted:::app_report_analysis(unclass(params))
section <- function(name) unlisted:::app_report_section(name, found)
as_text <- unlisted:::app_markdown_text
data <- found$analysis$scope$data
fit <- found$analysis$scope$fit
seed <- found$analysis$choice$seed
