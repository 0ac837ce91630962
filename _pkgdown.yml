destination: site
template:
  bootstrap: 5

articles:
- title: Guides
  navbar: ~
  contents: [choosing, strata, speed]
- title: The five papers
  navbar: The five papers
  contents:
  - baffour-census
  - stanghellini-diabetes
  - van-der-heijden-new-zealand
  - thandrayen-wang
  - brown-registers

reference:
- title: Data in
  contents: [read_lists, link_lists, draw_links, data-layouts, simulate_registers]
- title: Models
  contents: [mse_loglinear, mse_logit, mse_panel, chapman, brackets, maximal_model, mse_control]
- title: Named estimators
  contents: [mse_classic, mse_dirichlet]
- title: Strata and imputations
  contents: [mse_strata, mse_pool]
- title: Sizes and intervals
  contents: [population_size, profile.mse_fit, bootstrap, mse_bootstrap, confint.mse_fit]
- title: Choosing a model
  contents: [mse_search, best_model, anova.mse_fit, compare_classes]
- title: Checking it
  contents: [diagnose, goodness_of_fit, sensitivity, collapsible, unlisted-conditions]
- title: Other results
  contents:
  - mse_fit
  - summary.mse_fit
  - update.mse_fit
  - starts_with("predict")
  - completed_table
  - class_shares
  - size_without_class
  - state_counts
  - life_events
  - presence
  - compare_estimates
- title: Plots, tables and reports
  contents: [plot.mse_fit, plot.mse_search, size-plots, mse_tidiers, report-template]
- title: Data sets
  contents: [st_louis, diabetes, new_zealand_two, new_zealand_ethnicity]
