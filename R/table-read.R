# From the user's data to a table: its axes, and the patterns observed in it.

most_cells <- 2^25
most_pattern_cells <- 2^29

#' Check the data and merge it into patterns
#' @return A list of
#'   * `formula`, `lists`, `latent`, `impossible`, `contrasts`, `count`: the arguments, checked, and
#'     without the lists that hold nobody, which are `empty`;
#'   * `values` (list) and `levels` (integer), by axis: lists, covariates, then latent variables;
#'   * `codes` (integer matrix of levels, `NA` if missing) and `counts`, by pattern, all positive;
#'   * `partial`: the covariates that are sometimes missing; `bands`: see `read_bands()`;
#'   * `data`: the columns used; `dropped`: the number of people left out;
#'   * `lower` and `upper`, if some counts are bounded: see `with_bounds()`.
#' @inheritParams merge_table_rows
#' @noRd
read_table <- function(formula, data, lists, latent = NULL, impossible = NULL, contrasts = NULL,
                       bounded = FALSE, suppressed = NULL) {
  latent <- check_latent(latent)
  model <- read_table_model(formula, data, lists, latent, impossible)
  data <- model$data
  count <- model$count

  rows <- merge_table_rows(data, model$lists, model$covariates, count, bounded, suppressed)
  lists <- rows$lists
  formula <- without_lists(model$formula, rows$empty)
  impossible <- model$impossible
  if (!is.null(impossible)) impossible[[2]] <- zero_lists(impossible[[2]], rows$empty)
  named <- all.vars(formula[[length(formula)]])
  tied <- tie_bands(impossible, model$bands, rows$columns, named)
  impossible <- tied$impossible
  needed <- c(lists, names(latent), intersect(all.vars(impossible), model$covariates))
  check_table_terms(needed, c(named, tied$implied))
  covariates <- intersect(model$covariates, c(named, needed))
  check_list_count(lists)
  as_factor <- wrapped_in_factor(formula[[length(formula)]])
  values <- c(
    sapply(lists, function(list) 0:1, simplify = FALSE),
    sapply(covariates, function(name) {
      covariate_values(rows$columns[[name]], name, name %in% as_factor, nrow(data))
    }, simplify = FALSE),
    lapply(latent, seq_len)
  )

  codes <- Map(match, rows$columns[c(lists, covariates)], values[c(lists, covariates)])
  merged <- distinct_rows(codes, length(rows$counts))
  codes <- matrix(
    as.integer(unlist(codes)), length(rows$counts),
    dimnames = list(NULL, names(codes))
  )
  table <- list(
    formula = freeze_banded(formula, c(names(data), names(latent)), model$bands), lists = lists,
    latent = latent, impossible = freeze_formula(impossible, names(values)),
    contrasts = freeze_value(check_contrasts(contrasts, names(values), rows$empty)), count = count,
    values = values, levels = lengths(values),
    codes = codes[merged$first, , drop = FALSE], counts = group_sums(rows$counts, merged$group),
    partial = colnames(codes)[is.na(colSums(codes))],
    data = list2DF(.subset(data, c(lists, covariates, count)), nrow(data)), dropped = rows$dropped
  )
  if (length(rows$empty) > 0) table$empty <- rows$empty
  table$bands <- model$bands
  table <- with_bounds(table, rows, merged$group)
  if (!can_factor(table)) check_table_size(table$levels)
  check_pattern_work(table)
  table
}

#' @return As `read_model()`, with the `bands` of `read_bands()` among the data and covariates.
#' @noRd
read_table_model <- function(formula, data, lists, latent, impossible) {
  model <- read_model(list(formula = formula, impossible = impossible), data, lists, names(latent))
  if (length(c(model$lists, model$covariates)) == 0) {
    abort_unlisted("bad_formula", "{.arg formula} must name at least one column of {.arg data}.")
  }
  formulas <- model[intersect(c("formula", "impossible"), names(model))]
  banded <- read_bands(formulas, model$data, c(model$lists, model$count, names(latent)))
  if (!is.null(banded)) {
    model[c("data", "bands")] <- banded[c("data", "bands")]
    formulas <- banded$formulas
    model$covariates <- setdiff(intersect(names(model$data), formula_names(formulas)), model$lists)
  }
  as_factor <- wrapped_in_factor(formulas$formula)
  for (name in setdiff(model$covariates, c(as_factor, names(model$bands$calls)))) {
    if (any(vapply(formulas, compares, NA, name))) check_text_order(model$data[[name]], name)
    check_number_text(model$data[[name]], name, as_slope = FALSE)
  }
  replace(model, names(formulas), formulas)
}

table_covariates <- function(table) {
  setdiff(colnames(table$codes), table$lists)
}

#' @param bounded Logical: may a count be text such as "<11"?
#' @param suppressed The user's argument.
#' @return A list of `columns` and `counts` for the distinct rows that hold people on some list;
#'   `dropped`, the number of people on none; `lists`, those that hold someone; and `empty`, the
#'   others, which are not among the columns. Bounded counts add `lower` and `upper`.
#' @noRd
merge_table_rows <- function(data, lists, covariates, count, bounded = FALSE, suppressed = NULL) {
  suppressed <- check_suppressed(suppressed, count)
  columns <- .subset(data, c(lists, covariates))
  for (name in names(columns)) check_plain_column(columns[[name]], name)
  merged <- distinct_rows(columns, nrow(data))
  columns <- lapply(columns, `[`, merged$first)
  listed <- rep(TRUE, length(merged$first))
  if (length(lists) > 0) {
    columns[lists] <- read_list_columns(list2DF(columns), lists, merged$first)
    listed <- Reduce(`+`, columns[lists]) > 0
  }
  bounds <- if (bounded && !is.null(count)) {
    read_bounds(data, count, listed[merged$group], suppressed)
  }
  counts <- if (is.null(count)) {
    as.numeric(tabulate(merged$group))
  } else if (is.null(bounds)) {
    group_sums(read_counts(data, count, on_list = listed[merged$group]), merged$group)
  } else {
    group_sums((bounds$lower + bounds$upper) / 2, merged$group)
  }
  dropped <- sum(counts[!listed])
  if (dropped > 0) warn_no_list(dropped, which((!listed & counts > 0)[merged$group]))
  keep <- listed & counts > 0
  columns <- lapply(columns, `[`, keep)
  empty <- check_people(counts[keep], columns[lists])
  c(list(
    columns = columns[!names(columns) %in% empty], counts = counts[keep], dropped = dropped,
    lists = setdiff(lists, empty), empty = empty
  ), lapply(bounds, function(end) group_sums(end, merged$group)[keep]))
}

#' The rows of `data` as levels of the table's manifest axes
#' @param strict Logical: refuse a value that is no level? Otherwise such rows are not `known`.
#' @return A list of `codes` (matrix) and `known` (logical) by distinct row, and `row`, the
#'   distinct row of each row.
#' @noRd
encode_rows <- function(table, data, strict = TRUE) {
  variables <- colnames(table$codes)
  columns <- lapply(.subset(data, variables), plain_integers)
  for (name in variables) check_plain_column(columns[[name]], name)
  merged <- distinct_rows(columns, nrow(data))
  columns <- lapply(columns, `[`, merged$first)
  if (length(table$lists) > 0) {
    columns[table$lists] <- read_list_columns(list2DF(columns), table$lists, merged$first)
  }
  codes <- matrix(0L, length(merged$first), length(variables), dimnames = list(NULL, variables))
  known <- rep(TRUE, nrow(codes))
  for (name in variables) {
    codes[, name] <- match(columns[[name]], table$values[[name]])
    unseen <- is.na(codes[, name]) & !is.na(as.vector(columns[[name]])) &
      !is_blank(columns[[name]])
    if (strict && any(unseen)) {
      abort_unlisted("bad_data", c(
        "Row {merged$first[unseen][1]} has {.var {name}} =
         {.val {format(columns[[name]][unseen][1])}}, which nobody in the fit has.",
        i = "Use one of {first_few(table$values[[name]], 10)}."
      ))
    }
    known <- known & !unseen
  }
  list(codes = codes, known = known, row = merged$group)
}

#' @return Named list of columns in the user's own values.
#' @noRd
decode_patterns <- function(table, codes) {
  sapply(colnames(codes), function(name) table$values[[name]][codes[, name]], simplify = FALSE)
}

#' Which covariates exist only on which lists
#' @return Logical matrix, lists by partly missing covariates: is the covariate missing for everyone
#'   who is not on the list?
#' @noRd
list_ownership <- function(table) {
  off <- table$codes[, table$lists, drop = FALSE] == 1L
  crossprod(off, !is.na(table$codes[, table$partial, drop = FALSE])) == 0 & colSums(off) > 0
}

#' @return As `listed_rows()`.
#' @noRd
table_rows <- function(table) {
  on <- table$codes[, table$lists, drop = FALSE] - 1L
  list(history = history_codes(on), counts = table$counts)
}
