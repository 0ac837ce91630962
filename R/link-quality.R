# What `link_records()` says about its own links.

#' Refuse fields on which strangers would agree more often than one person's records do
#' @noRd
check_fields_suffice <- function(fields) {
  agreement <- vapply(fields, chance_agreement, 0)
  alike <- prod(agreement) * (length(fields[[1]]$code) - 1)
  if (sum(agreement < 1) < 2 || alike > 2) {
    abort_unlisted("not_identified", c(
      "{.field {names(fields)}} cannot tell these people apart.",
      x = if (alike > 2) {
        "By chance alone, a record agrees in all of that with about {big_number(alike)} others."
      } else {
        "It takes two fields that vary to learn how often each is wrong."
      },
      i = "Add fields to {.arg compare}. For an id that is always right, use {.fn link_lists}."
    ))
  }
}

#' @param linked List of data frames.
#' @param source Factor: each record's list.
#' @return Data frame: the people on each two lists, and the duplicates within each.
#' @noRd
link_counts <- function(linked, source) {
  lists <- levels(source)
  two <- rbind(t(utils::combn(length(lists), 2)), cbind(seq_along(lists), seq_along(lists)))
  counts <- vapply(linked, function(people) {
    both <- crossprod(do.call(cbind, people[lists]))
    diag(both) <- tabulate(source) - diag(both)
    both[two]
  }, numeric(nrow(two)))
  data.frame(
    lists = paste(lists[two[, 1]], lists[two[, 2]], sep = ":"), drawn = rowMeans(counts),
    sd = apply(counts, 1, stats::sd), duplicates = two[, 1] == two[, 2]
  )
}

#' @param found List from `draw_people()`.
#' @return Data frame of one row, as `?link_records` describes it.
#' @noRd
link_quality <- function(found) {
  persons <- found$persons
  records <- length(persons[[1]])
  people <- mean(vapply(persons, max, 0L))
  chance <- found$pairs$probability
  data.frame(
    records, people,
    links = records - people, lost = mean(found$lost),
    wrong = min(sum(chance * (1 - chance)) + mean(found$lost), records - people)
  )
}

#' @param quality Data frame from `link_quality()`.
#' @param source Factor: each record's list.
#' @noRd
warn_link_quality <- function(quality, found, source) {
  # One list with few fields can be linked blindly while the others are sure.
  pairs <- found$pairs
  doubt <- rep(pairs$probability * (1 - pairs$probability), 2)
  wrong <- group_sums(doubt, as.integer(source)[c(pairs$x, pairs$y)], nlevels(source))
  person <- found$persons[[1]]
  linked <- tabulate(source[tabulate(person)[person] > 1], nlevels(source))
  blind <- levels(source)[wrong > 0.5 * linked + 2]
  problem <- if (quality$wrong > 0.15 * quality$links + 1) {
    "about {percent(round(quality$wrong / quality$links, 2))} of the links in a draw are wrong."
  } else if (length(blind) > 0) {
    "most links of {.field {blind}} in a draw are wrong."
  }
  if (!is.null(problem)) {
    warn_unlisted("not_identified", c(
      paste("The fields can hardly tell these people apart:", problem),
      i = "The size then rests on the model of errors, and may be off by more than its interval
           shows. Add fields to {.arg compare}, or review the doubtful pairs."
    ))
  }
}

#' Warn of a list that writes a field in its own way, such as "F" for "female"
#'
#' The model has one rate of chance agreement for all lists, which then does not hold.
#' @param source Factor: each record's list.
#' @param person Integer, by record: one draw.
#' @noRd
warn_foreign_codes <- function(fields, source, person) {
  for (name in names(fields)) {
    code <- fields[[name]]$code
    known <- !is.na(code)
    coarse <- chance_agreement(fields[[name]]) > 0.01
    value <- pair_key(person, code + length(person))
    foreign <- vapply(levels(source), function(list) {
      own <- which(known & source == list)
      others <- which(known & source != list)
      linked <- own[person[own] %in% person[others]]
      # Common values should be on other lists even if no link was found.
      absent <- coarse && min(length(own), length(others)) >= 20 &&
        mean(code[own] %in% code[others]) < 0.1
      absent || (length(linked) >= 20 && mean(value[linked] %in% value[others]) < 0.2)
    }, NA)
    if (any(foreign)) {
      warn_unlisted("ambiguous", c(
        "The values of {.field {name}} in {names(which(foreign))} seldom agree with other lists.",
        i = "If the lists write it in different ways, recode it. Otherwise the links, and so the
             size, can be far off."
      ))
    }
  }
}

#' An empty line of a spreadsheet would count as a person
#' @param records List from `read_records()`.
#' @noRd
warn_blank_records <- function(records) {
  blank <- which(Reduce(`&`, lapply(records$fields, function(field) is.na(field$code))))
  if (length(blank) > 0) {
    warn_unlisted("ambiguous", c(
      "{length(blank)} record{?s} {?is/are} blank in every compared field, the first in row
       {records$row[blank[1]]} of list {as.character(records$source[blank[1]])}.",
      i = "Such a record counts as a person, and is linked by chance. Remove it if it is nobody."
    ))
  }
}

#' @return Data frame: what the model learned about each field.
#' @noRd
field_summary <- function(model) {
  chance <- model$chance
  data.frame(
    field = names(model$kinds), kind = unname(model$kinds), same_person = 1 - unname(model$wrong),
    by_chance = unname(colSums(chance$agreeing) / pmax(chance$known, 1)),
    depends_on = names(model$kinds)[chance$parent]
  )
}

#' @export
print.mse_links <- function(x, ...) {
  quality <- attr(x, "quality")
  links <- attr(x, "links")
  cat(strwrap(exdent = 2, c(
    paste0(
      big_number(quality$records), " records of about ", big_number(quality$people),
      " people, linked in ", length(x), if (length(x) == 1) " draw" else " draws"
    ),
    paste("Lists:", toString(unique(attr(x, "records")$list))),
    paste0(
      "Links: ", big_number(quality$links), ", of which ",
      big_number(sum(links$drawn[links$duplicates])), " are duplicates within a list. About ",
      big_number(quality$wrong), " in a draw are wrong, counting about ", big_number(quality$lost),
      " made at random for links that could not be found."
    ),
    paste0(
      "Doubtful pairs: ", big_number(sum(is.na(attr(x, "doubtful")$same))),
      ", in attr(x, \"doubtful\")"
    ),
    "Estimate the size with mse_pool(x, function(people) mse_bayes(~ 1, people, lists))."
  )), sep = "\n")
  invisible(x)
}
