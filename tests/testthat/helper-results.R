louis_lists <- c("census", "survey", "admin")

# One result of every kind, made once. All but the panel can be grouped by `stratum`.
every_result <- local({
  made <- NULL
  function() {
    if (is.null(made)) made <<- withr::with_seed(1, {
      lists <- c("census", "survey", "admin")
      model <- count ~ census * survey + survey * admin + stratum * (census + admin)
      loglinear <- mse_loglinear(model, st_louis, lists)
      bayes <- mse_bayes(count ~ stratum, st_louis, lists)
      other <- transform(st_louis, count = count + (census + survey + admin == 2))
      registers <- simulate_registers(400, years = 3, lists = 3, classes = 1, seed = 1)
      kept <- attr(registers, "truth")$lists
      list(
        loglinear = loglinear, logit = mse_logit(model, st_louis, lists),
        panel = mse_panel(reformulate(kept), registers, kept, reentry = 0.3, survival = 0.99),
        bayes = bayes, dirichlet = mse_dirichlet(count ~ stratum, st_louis, lists, 1),
        classic = mse_classic(count ~ stratum, st_louis, lists, model = "Mt"),
        chapman = chapman(count ~ stratum, subset(st_louis, census + admin > 0), lists[-2]),
        search = mse_search(model, st_louis, lists), bootstrap = bootstrap(loglinear, 400),
        strata = mse_strata(st_louis, ~stratum, function(rows) {
          mse_loglinear(count ~ census * survey + admin, rows, lists)
        }),
        pool = mse_pool(list(loglinear, mse_loglinear(model, other, lists), loglinear)),
        bayes_pool = mse_pool(list(bayes, mse_bayes(count ~ stratum, other, lists)))
      )
    })
    made
  }
})
