destination: site
template:
  bootstrap: 5

articles:
- title: Guides
  navbar: ~
  contents: [choosing, publishing, strata, records, census, model, speed]
- title: The five papers
  navbar: The five papers
  contents:
  - baffour-census
  - stanghellini-diabetes
  - van-der-heijden-new-zealand
  - thandrayen-wang
  - brown-registers

reference:
- title: Get an estimate
  desc: Start here. The app and the report do it all without code.
  contents: [mse_bayes, population_size, summary.mse_bayes, confint.mse_bayes, mse_result, mse_app,
    report-template]
- title: Publish the numbers
  contents: [completeness, compare_sizes, size_table, size_draws]
- title: Bring in your data
  contents: [read_lists, link_lists, link_records, data-layouts]
- title: Estimate for groups
  contents: [mse_strata, completed_table]
- title: Allow for imputed values and uncertain links
  contents: [mse_pool, draw_links]
- title: Check what it rests on
  contents: [diagnose, sensitivity, goodness_of_fit, mse_prior, unlisted-conditions]
- title: Get a second opinion
  contents: [mse_search, best_model, mse_dirichlet, mse_classic, chapman]
- title: Fit a model of your own
  contents: [mse_loglinear, mse_survey, mse_logit, brackets, maximal_model, collapsible, mse_control]
- title: Question that model
  contents:
  - mse_fit
  - summary.mse_fit
  - update.mse_fit
  - anova.mse_fit
  - predict.mse_loglinear
  - predict.mse_logit
- title: Give it an interval
  contents: [profile.mse_fit, bootstrap, mse_bootstrap, confint.mse_fit]
- title: Work with latent classes
  contents: [compare_classes, class_shares, size_without_class]
- title: Follow registers over years
  contents:
  - mse_panel
  - predict.mse_panel
  - state_counts
  - life_events
  - presence
  - compare_estimates
  - simulate_registers
- title: Plot and tabulate
  contents: [plot.mse_fit, size-plots, plot.mse_search, mse_tidiers]
- title: Practise on published data
  contents: [st_louis, diabetes, new_zealand_two, new_zealand_ethnicity]
