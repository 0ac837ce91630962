# The full scale: 14 years, 10 registers and 2 classes, with all pairwise terms between the
# registers and between each register and each covariate, all different in each class.

source("bench/common.R")

full_registers <- function(people, seed = 1) {
  simulate_registers(people, years = 14, lists = 10, seed = seed)
}

full_fit <- function(registers, lists, method, threads = 1) {
  set.seed(1)
  mse_panel(~ .^2 + .:(sex + entry_age), registers, lists,
    classes = 2, emigration = ~ sex + since_entry, method = method,
    control = mse_control(threads = threads)
  )
}
