#' Three lists from the 1988 census rehearsal in St Louis
#'
#' Before the 1990 census, the US Census Bureau counted a district of St Louis, Missouri, surveyed
#' it again, and linked both to a list drawn from administrative registers. These are the 1,013
#' Black men aged 20 to 44 who were on at least one of the three.
#'
#' @format A data frame of 28 rows, one for each pattern of lists in each stratum:
#' \describe{
#'   \item{census, survey, admin}{1 if on that list, 0 if not.}
#'   \item{stratum}{Factor of age and tenure: `young owners`, `young renters`, `old owners` and
#'     `old renters`. Young is 20 to 29 and old is 30 to 44.}
#'   \item{count}{The number of people.}
#' }
#' The same table is in `system.file("extdata", "st_louis.csv", package = "unlisted")`.
#' @source Zaslavsky, A. and Wolfgang, G. (1993), as printed in Table 3 of Baffour, B., Brown, J. J.
#'   and Smith, P. W. F. (2021). Latent class analysis for estimating an unknown population size,
#'   with application to censuses. *Journal of Official Statistics*, 37, 673-697.
#'   \doi{10.2478/jos-2021-0030}
#' @family data sets
#' @examples
#' xtabs(count ~ stratum, st_louis)
#' mse_loglinear(
#'   count ~ (census + survey + admin + stratum)^2, st_louis,
#'   lists = c("census", "survey", "admin")
#' )
#' @docType data
#' @keywords datasets
#' @usage st_louis
#' @name st_louis
NULL

#' Four lists of people with diabetes in Casale Monferrato
#'
#' The 2,047 people with diabetes whom four sources found in one town in northern Italy, by their
#' treatment.
#'
#' @format A data frame of 45 rows, one for each pattern of lists under each treatment:
#' \describe{
#'   \item{clinic}{1 if known to the diabetic clinic or a family doctor, 0 if not.}
#'   \item{hospital}{1 if in the records of hospital discharges.}
#'   \item{drugs}{1 if in the records of insulin and oral hypoglycaemic drugs.}
#'   \item{strips}{1 if in the records of reagent strips and insulin syringes.}
#'   \item{treatment}{Factor: `diet`, `hypoglycemic` or `insulin`.}
#'   \item{count}{The number of people.}
#' }
#' The same table is in `system.file("extdata", "diabetes.csv", package = "unlisted")`.
#' @source Bruno, G. and others (1994), as printed in Table 1 of Stanghellini, E. and van der
#'   Heijden, P. G. M. (2004). A multiple-record systems estimation method that takes observed and
#'   unobserved heterogeneity into account. *Biometrics*, 60.
#'   \doi{10.1111/j.0006-341X.2004.00197.x}
#'
#'   The counts are those of the three treatments. The table's "Total" block differs from their sum
#'   in two cells.
#' @family data sets
#' @examples
#' xtabs(count ~ treatment, diabetes)
#' mse_loglinear(
#'   count ~ (clinic * drugs + hospital + strips) * treatment, diabetes,
#'   lists = c("clinic", "hospital", "drugs", "strips")
#' )
#' @docType data
#' @keywords datasets
#' @usage diabetes
#' @name diabetes
NULL

#' New Zealand's census linked to its health register
#'
#' The 4,377,300 people in the 2013 census, the Ministry of Health's register or both, by whether
#' each source records them as Maori. Ethnicity is missing where the person gave none, and where
#' they are not on that list.
#'
#' @format A data frame of 15 rows:
#' \describe{
#'   \item{A, C}{1 if in the census (`A`) or the health register (`C`), 0 if not.}
#'   \item{a, c}{Ethnicity in `A` and in `C`: 1 for Maori, 0 for any other, or `NA`.}
#'   \item{count}{The number of people, randomly rounded to a multiple of 3 for confidentiality.}
#' }
#' The same table is in `system.file("extdata", "new_zealand_two.csv", package = "unlisted")`.
#' @source Stats NZ, as printed in Table 2 of van der Heijden, P. G. M., Cruyff, M., Smith, P. A.,
#'   Bycroft, C., Graham, P. and Matheson-Dunning, N. (2022). Multiple system estimation using
#'   covariates having missing values and measurement error: estimating the size of the Maori
#'   population in New Zealand. *Journal of the Royal Statistical Society, Series A*, 185.
#'   \doi{10.1111/rssa.12731}
#' @family data sets
#' @examples
#' fit <- mse_loglinear(count ~ A * c + a * c + C * a, new_zealand_two, lists = c("A", "C"))
#' population_size(fit, by = ~a)
#' @docType data
#' @keywords datasets
#' @usage new_zealand_two
#' @name new_zealand_two
NULL

#' Ethnicity as four New Zealand lists would record it
#'
#' New Zealand's population by whether each of four sources records a person as Maori. The counts
#' are estimates from a model that fills in missing ethnicities and the people on no list. No cell
#' is unobserved, so the table suits an ordinary latent class model, with `lists = NULL`.
#'
#' @format A data frame of 16 rows:
#' \describe{
#'   \item{a, b, c, d}{1 for Maori and 0 for any other ethnicity, in the census (`a`), birth
#'     registrations (`b`), the health register (`c`) and tertiary enrolments (`d`).}
#'   \item{count}{The estimated number of people.}
#' }
#' The same table is in `system.file("extdata", "new_zealand_ethnicity.csv", package = "unlisted")`.
#' @source Table 7 of van der Heijden, P. G. M. and others (2022), from data of Stats NZ.
#'   \doi{10.1111/rssa.12731}. See [new_zealand_two] for the full reference.
#' @family data sets
#' @examples
#' set.seed(1)
#' fit <- mse_loglinear(
#'   count ~ (a + b + c + d) * X, new_zealand_ethnicity,
#'   lists = NULL, latent = c(X = 2)
#' )
#' population_size(fit, by = ~X)
#' @docType data
#' @keywords datasets
#' @usage new_zealand_ethnicity
#' @name new_zealand_ethnicity
NULL
