# The methods paragraph of a summary. Each kind of result writes its own sentences.

#' @param level Number: the coverage of the summary's intervals.
#' @return A list of `text` (sentences) and `references` (full citations, or names in `citations`);
#'   or `NULL`.
#' @noRd
methods_text <- function(x, level) UseMethod("methods_text")

#' @export
methods_text.default <- function(x, level) NULL

#' @return A list of `text` (one string) and `references` (sorted), or `NULL`.
#' @noRd
methods_paragraph <- function(x, level) {
  found <- methods_text(x, level)
  if (!is.null(found)) {
    software <- paste0(
      "We used the R package unlisted, version ", utils::packageVersion("unlisted"), "."
    )
    known <- found$references %in% names(citations)
    found$references[known] <- citations[found$references[known]]
    list(
      text = gsub("\\s+", " ", paste(c(found$text, software), collapse = " ")),
      references = sort(unique(gsub("\\s+", " ", found$references)), method = "radix")
    )
  }
}

#' Join the parts of a paragraph
#' @param ... Sentences, or lists as from `methods_text()`. `NULL` is left out.
#' @noRd
join_methods <- function(...) {
  parts <- lapply(list(...), function(part) if (is.list(part)) part else list(text = part))
  lapply(c(text = "text", references = "references"), function(name) {
    unlist(lapply(parts, `[[`, name))
  })
}

#' A sentence and the works that it cites
#' @param references Character: names in `citations`.
#' @param ... Strings to paste together.
#' @noRd
citing <- function(references, ...) list(text = paste0(...), references = references)

#' @return String such as "a, b and c".
#' @noRd
in_words <- function(x) {
  if (length(x) < 2) x else paste(toString(x[-length(x)]), "and", x[length(x)])
}

#' @param dropped Number of people on no list who were left out.
#' @param estimated Logical: are some of the counts known only within bounds?
#' @noRd
opening_text <- function(lists, people, dropped = 0, estimated = FALSE) {
  paste0(
    "We estimated the size of the population by multiple systems estimation (capture-recapture),",
    " from ", if (estimated) "an estimated ", big_number(people), " people on ", length(lists),
    " linked lists (", in_words(lists), ").", if (isTRUE(dropped > 0)) {
      paste0(" We left out records of ", big_number(dropped), " people who were on none.")
    }
  )
}

#' @param level Number between 0 and 1.
#' @noRd
credible_text <- function(level) {
  paste0("We report posterior medians and ", percent(level), " equal-tailed credible intervals.")
}

closed_text <- "We assumed that the population did not change while the lists were compiled, that
  every record is of someone in it, and that records were linked without error."

#' `closed_text` for a table, whose lists may hold erroneous records
#' @noRd
assumed_text <- function(table) {
  if (length(table$erroneous) == 0) closed_text else sub("every", "every other", closed_text)
}

#' @param table List from `read_table()` or `read_bayes_table()`.
#' @return Sentences on the missing covariates and the impossible cells, or `NULL`.
#' @noRd
table_text <- function(table) {
  lacking <- rowSums(is.na(table$codes[, table$partial, drop = FALSE])) > 0
  c(
    if (any(lacking)) {
      paste0(
        "For ", big_number(sum(table$counts[lacking])), " people a value of ",
        sub(" and ([^,]*)$", " or \\1", in_words(table$partial)), " was missing. We kept them, and",
        " took those values as missing at random."
      )
    },
    if (!is.null(table$impossible)) {
      paste0("Cells in which ", deparse1(table$impossible[[2]]), " were structural zeros.")
    },
    if (length(table$erroneous) > 0) {
      paste(
        "Records on", in_words(table$erroneous), "alone could be of nobody in the population, so",
        "their count was taken as an upper bound."
      )
    },
    if (any(table$upper > table$counts)) "Suppressed counts entered as intervals."
  )
}

wald_text <- function(level) {
  citing(
    "chao1987", "The ", percent(level), " intervals use the delta method, are log-normal in the
    number missed (Chao 1987), and take the model as right."
  )
}

#' @return A sentence that says what is wrong with the result, or `NULL`.
#' @noRd
status_text <- function(x) {
  switch(result_status(x),
    ok = NULL,
    failed = "The computation did not converge, so these results are not to be relied on.",
    boundary = "The fit lay on a boundary, where the data do not determine some of its parameters.",
    `not identified` = "Some parameters were not identified; the total did not depend on them.",
    partial = "Some strata had no estimate, so totals count nobody missed in them and are too low.",
    "The data did not determine a finite size."
  )
}

citations <- c(
  brown = "Brown, L. Y., Matechou, E., Santos, B. and Mussino, E. A latent class analysis approach
    to multiple systems estimation with longitudinal register data. Extended abstract.",
  buckland1991 = "Buckland, S. T. and Garthwaite, P. H. (1991) Quantifying precision of
    mark-recapture estimates using the bootstrap and related methods. Biometrics 47, 255-268.",
  baffour2021 = "Baffour, B., Brown, J. J. and Smith, P. W. F. (2021) Latent class analysis for
    estimating an unknown population size, with application to censuses. Journal of Official
    Statistics 37, 673-697.",
  chao1987 = "Chao, A. (1987) Estimating the population size for capture-recapture data with unequal
    catchability. Biometrics 43, 783-791.",
  chao1998 = "Chao, A. and Tsay, P. K. (1998) A sample coverage approach to multiple-system
    estimation with application to census undercount. Journal of the American Statistical
    Association 93, 283-293.",
  chapman1951 = "Chapman, D. G. (1951) Some properties of the hypergeometric distribution with
    applications to zoological sample censuses. University of California Publications in Statistics
    1, 131-160.",
  darroch1993 = "Darroch, J. N., Fienberg, S. E., Glonek, G. F. V. and Junker, B. W. (1993) A
    three-sample multiple-recapture approach to census population estimation with heterogeneous
    catchability. Journal of the American Statistical Association 88, 1137-1148.",
  fienberg1972 = "Fienberg, S. E. (1972) The multiple recapture census for closed populations and
    incomplete 2^k contingency tables. Biometrika 59, 591-603.",
  heijden2022 = "van der Heijden, P. G. M., Cruyff, M., Smith, P. A., Bycroft, C., Graham, P. and
    Matheson-Dunning, N. (2022) Multiple system estimation using covariates having missing values
    and measurement error. Journal of the Royal Statistical Society A 185, 156-177.",
  huggins1989 = "Huggins, R. M. (1989) On the statistical analysis of capture experiments.
    Biometrika 76, 133-140.",
  madigan1997 = "Madigan, D. and York, J. C. (1997) Bayesian methods for estimation of the size of a
    closed population. Biometrika 84, 19-31.",
  manrique2016 = "Manrique-Vallier, D. (2016) Bayesian population size estimation using Dirichlet
    process mixtures. Biometrics 72, 1246-1254.",
  rivest2007 = "Rivest, L.-P. and Baillargeon, S. (2007) Applications and extensions of Chao's
    moment estimator for the size of a closed population. Biometrics 63, 999-1006.",
  rubin1987 = "Rubin, D. B. (1987) Multiple Imputation for Nonresponse in Surveys. Wiley.",
  stanghellini2004 = "Stanghellini, E. and van der Heijden, P. G. M. (2004) A multiple-record
    systems estimation method that takes observed and unobserved heterogeneity into account.
    Biometrics 60, 510-516.",
  thandrayen2013 = "Thandrayen, J. and Wang, Y. (2013) A latent class approach with covariates and
    local dependence in capture-recapture models. Pushpa Publishing House.",
  zwane2005 = "Zwane, E. N. and van der Heijden, P. G. M. (2005) Population estimation using the
    multiple system estimator in the presence of continuous covariates. Statistical Modelling 5,
    39-52."
)
