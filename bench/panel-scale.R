# The full scale, 720,000 people, with the default starts on one thread: time beside read.csv(),
# peak memory, and the largest error in a yearly size.

source("bench/panel-common.R")

registers <- full_registers(720000)
truth <- attr(registers, "truth")[c("sizes", "lists")]
file <- tempfile(fileext = ".csv")
utils::write.csv(registers, file, row.names = FALSE, quote = FALSE)
rm(registers)
reading <- time_call(function() utils::read.csv(file))
registers <- attr(reading, "value")
attributes(reading) <- NULL
unlink(file)

results <- lapply(c("population", "individual"), function(method) {
  seconds <- time_call(function() {
    fit <- full_fit(registers, truth$lists, method)
    list(fit = fit, size = population_size(fit))
  })
  found <- attr(seconds, "value")
  data.frame(
    method,
    people = as.integer(nobs(found$fit)), rows = nrow(registers),
    parameters = length(coef(found$fit)), status = diagnose(found$fit)$status,
    seconds = c(seconds), read_csv_seconds = reading, times_read_csv = c(seconds) / reading,
    peak_mb_so_far = peak_memory(),
    largest_error = max(abs(found$size$estimate / truth$sizes$size - 1))
  )
})
save_results(do.call(rbind, results), "panel-scale")
