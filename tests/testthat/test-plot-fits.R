skip_if_not_installed("ggplot2", "3.4.0")

fit <- fit_louis("[CS][SL][LG]")
infinite <- suppressWarnings(fit_sparse("[AB][C]"))
edges <- function(fit) {
  found <- drawn(fit, "graph")$data
  setNames(found$order, paste(found$from, found$to))
}

test_that("overlaps show each combination's count, and the missed count with its interval", {
  built <- drawn(fit)
  size <- population_size(fit)
  counts <- sort(aggregate(count ~ C + S + L, louis, sum)$count, decreasing = TRUE)
  expect_equal(layers_of(built, "GeomCol")[[1]]$y, c(counts, size$missed))
  interval <- layers_of(built, "GeomSegment")[[1]]
  expect_equal(c(interval$y, interval$yend), c(size$lower, size$upper) - size$observed)
  found <- list_overlaps(fit)
  expect_equal(colSums(found$on * found$counts), colSums(louis[1:3] * louis$count))

  few <- drawn(fit, most = 2, missed = FALSE)
  expect_equal(few$data$count, counts[1:2])
  expect_match(few$labels$caption, paste0("5 smaller combinations\\s.people:\\s", sum(counts[3:7])))
})

test_that("bars by group are the sizes", {
  bars <- layers_of(drawn(fit, by = ~G), "GeomRect")[[1]]
  sizes <- population_size(fit, ~G)
  expect_equal(bars$xmax, c(sizes$observed, sizes$estimate))
  expect_equal(bars$xmin, c(numeric(4), sizes$observed))
})

test_that("a size that is not estimable, or an endless interval, is marked", {
  expect_match(drawn(infinite)$labels$caption, "On no list: not estimable")
  built <- drawn(infinite, "size", interval = "profile")
  expect_equal(built$data$label, "not estimable")
  wide <- drawn(mse_loglinear(count ~ A + B, two_lists, c("A", "B")), "size", interval = "profile")
  expect_equal(layers_of(wide, "GeomSegment")[[1]]$xend, 3 * 1271, tolerance = 1e-6)
  drawn(infinite, "residuals")
})

test_that("the graph joins the variables that a term multiplies", {
  expect_equal(edges(fit_louis("[CSG][SL]")), c(
    "C S" = "Higher-order term", "S L" = "Two-way term", "C G" = "Higher-order term",
    "S G" = "Higher-order term"
  ))
  expect_length(edges(fit_louis("[C][S][L]")), 0)
  lists <- c("C", "S", "L")
  tied <- mse_loglinear(count ~ C + S + L + I(C * S + C * L), louis, lists)
  expect_named(edges(tied), c("C S", "C L"))
  squared <- mse_loglinear(count ~ C + S + L + I((C + S + L)^2), louis, lists)
  expect_equal(unname(edges(squared)), rep("Two-way term", 3))
  slope <- mse_logit(count ~ C + S + L + I(C + S):as.integer(G), louis, lists)
  expect_named(edges(slope), c("C G", "S G"))
})

test_that("latent classes are drawn for log-linear and logit fits", {
  set.seed(1)
  ethnicity <- mse_loglinear(count ~ X * (a + b + c + d), new_zealand_ethnicity, NULL, c(X = 2))
  profiles <- subset(class_profiles(ethnicity), level == "1")
  expect_equal(drawn(ethnicity)$data$probability, profiles$probability)
  expect_error(plot(ethnicity, "overlaps"), "no lists", class = "unlisted_bad_argument")

  mixture <- mse_logit(count ~ S1 + S2 + S3 + S4 + S1:S3, casale, paste0("S", 1:4),
    classes = 2, membership = ~ I(C == "insulin"), shared = ~ S1:S3
  )
  expect_equal(drawn(mixture, "classes")$data$probability, class_profiles(mixture)$probability)
  expect_named(edges(mixture), c("S1 S3", paste(c(paste0("S", 1:4), "C"), "class")))
  expect_equal(drawn(mixture, by = ~class)$data$estimate, population_size(mixture, ~class)$estimate)
  expect_equal(sum(drawn(mixture, "residuals")$data$expected), 2047)
})

test_that("residuals are those of the patterns, or of a logit fit's histories", {
  expect_equal(drawn(fit, "residuals")$data$residual, goodness_of_fit(fit)$patterns$deviance)
  logit <- mse_logit(count ~ (C + S + L) * G, louis, c("C", "S", "L"))
  sums <- aggregate(cbind(count, .fitted) ~ C + S + L, augment(logit), sum)
  points <- drawn(logit, "residuals")$data
  expect_equal(points$observed, sums$count)
  expect_equal(points$expected, sums$.fitted)
  expect_equal(list_overlaps(logit), list_overlaps(fit))
})

test_that("a panel fit shows each year's size between its bounds", {
  registers <- simulate_registers(1500, years = 5, lists = 3, classes = 1, seed = 1)
  lists <- attr(registers, "truth")$lists
  panel <- mse_panel(~ . * sex, registers, lists)
  sizes <- population_size(panel)
  built <- drawn(panel)
  band <- layers_of(built, "GeomRibbon")[[1]]
  expect_equal(band[c("x", "ymin", "ymax")], sizes[c("year", "observed", "registered")],
    ignore_attr = TRUE
  )
  expect_equal(layers_of(built, "GeomPoint")[[1]]$y, sizes$estimate)
  expect_equal(levels(drawn(panel, by = ~sex)$data$panel), c("female", "male"))
  expect_equal(drawn(panel, "residuals")$data$residual, as.vector(residuals(panel)))
  expect_named(edges(panel), paste(lists, "sex"))
  expect_equal(sum(drawn(panel, "overlaps")$data$count), sum(rowSums(registers[lists]) > 0))
})

test_that("eight lists with awkward labels are drawn, and groups stay apart", {
  set.seed(1)
  long <- paste0(strrep("a", 60), 1:2, strrep("z", 60))
  table <- random_table(8, list(estimate = c(long, "M\u0101ori\n$x^2$")))
  names(table)[1:4] <- c(strrep("long name ", 9), "\u0411\u043e\u043b", "panel", "observed")
  wide <- mse_loglinear(count ~ ., table, names(table)[1:8])
  expect_equal(nrow(drawn(wide)$data), 21)
  expect_equal(drawn(wide, by = ~estimate)$data$estimate, population_size(wide, ~estimate)$estimate)
  for (type in c("graph", "residuals")) drawn(wide, type)
  expect_equal(nlevels(drawn(profile(wide, ~estimate, points = 5))$data$panel), 3)
  expect_equal(shorten(c("short", NA, "0123456789abc"), 9), c("short", "NA", "012...abc"))
})

test_that("autoplot() returns the plot, and bad options are refused", {
  expect_s3_class(ggplot2::autoplot(fit, "graph"), "ggplot")
  bad <- function(...) expect_error(ggplot2::autoplot(fit, ...), class = "unlisted_bad_argument")
  bad("pie")
  bad("classes")
  bad("graph", by = ~G)
  bad("overlaps", most = 0)
  bad("size", levle = 0.9)
  bad(by = ~unknown)
  bad(level = 95)
  set.seed(1)
  many <- mse_loglinear(count ~ ., random_table(2, list(g = factor(1:61))), c("L1", "L2"))
  expect_error(plot(many, by = ~g, interval = "profile"), "60 groups", class = "unlisted_too_large")
})

test_that("the two fills differ in grey", {
  grey <- colSums(grDevices::col2rgb(plot_colours[c("dark", "light")]) * c(0.3, 0.59, 0.11)) / 255
  expect_gt(diff(grey), 0.35)
})

test_that("a panel whose size is not estimable still shows those known to be present", {
  registers <- simulate_registers(200, years = 2003:2004, lists = 3, classes = 1, seed = 1)
  lists <- attr(registers, "truth")$lists
  fit <- suppressWarnings(mse_panel(~ (employment + household_income + health_care)^2, registers,
    lists,
    lingering = lists[2], reentry = 0.3
  ))
  proven <- subset(registers, year == 2004 & (employment == 1 | health_care == 1))
  expect_output(print(fit), paste0("not estimable; ", quiet_sizes(fit)$observed[2], " observed"))
  expect_gte(quiet_sizes(fit)$observed[2], nrow(proven))
  expect_false(anyNA(drawn(fit)$data$observed))
})
