# Whether the estimate can be reported, in plain words. The page, the report and the table all take
# their verdict from here, and each remedy is one that the page offers.

app_verdicts <- c(
  fit = "Fit to report", cautions = "Report with these cautions", stop = "Do not report"
)

# The upper end of an interval over its lower end, from which it is wide, and from which the
# estimate within it means nothing.
app_wide <- 3
app_too_wide <- 10

#' @param analysis List from `app_analyse()`, with a fit.
#' @param checks List from `app_check()`, or `NULL`.
#' @return A list of `kind` (a name of `app_verdicts`), `title`, `reportable` (logical), `reasons`
#'   (character) and `sentence`: the answer, as far as it can be given.
#' @noRd
app_verdict <- function(analysis, checks = NULL) {
  stops <- app_stops(analysis)
  found <- app_conclusions(analysis, checks)
  reasons <- if (length(stops) > 0) {
    stops
  } else {
    c(app_cautions(analysis), found[names(found) == "warning"])
  }
  kind <- if (length(stops) > 0) "stop" else if (length(reasons) > 0) "cautions" else "fit"
  size <- analysis$steps$total$value
  seen <- paste0(if (diff(analysis$tally$people) > 0) "about ", app_number(size$observed))
  sentence <- if (kind == "stop") {
    paste(
      "These data do not determine the size of the population. As read, the lists hold", seen,
      "people."
    )
  } else {
    paste0(
      "The population is estimated at ", app_number(size$estimate), " people (",
      app_coverage(analysis), " ", app_interval(size), "). The lists hold ", seen,
      " of them, and miss about ",
      app_number(whole_number(size$estimate) - whole_number(size$observed)), "."
    )
  }
  list(
    kind = kind, title = app_verdicts[[kind]], reportable = kind != "stop",
    reasons = unname(unique(reasons)), sentence = sentence
  )
}

app_coverage <- function(analysis) paste(percent(analysis$choice$level), "interval")

#' @param sizes Data frame with `lower` and `upper`.
#' @return Logical, by row. A group of a few people may have any ratio, and do no harm.
#' @noRd
app_undetermined <- function(sizes) {
  !is.finite(sizes$upper) | sizes$upper > app_too_wide * pmax(sizes$lower, 5)
}

#' The warnings of reading, linking and fitting
#' @param class Character: those to keep.
#' @return List of conditions. Pooled fits repeat theirs, so there is one of each kind and column.
#' @noRd
app_warnings <- function(analysis, class = "warning") {
  steps <- c(analysis$choice$reading$steps, analysis$steps["fit"])
  found <- Filter(
    function(x) inherits(x, class), do.call(c, lapply(unname(steps), `[[`, "conditions"))
  )
  keys <- vapply(found, function(x) {
    if (is.null(analysis$scope$fit[["fits"]])) {
      conditionMessage(x)
    } else {
      paste(class(x)[1], toString(x$column))
    }
  }, "")
  unname(found[!duplicated(keys)])
}

app_fits <- function(analysis) analysis$scope$fit[["fits"]] %||% list(analysis$scope$fit)

app_linked_people <- function(analysis) {
  overlaps <- analysis$tally$overlaps
  sum(overlaps$people[rowSums(overlaps$on) > 1, 2])
}

app_grave_warnings <- paste0("unlisted_", c(
  "derived_list", "derived_covariate", "no_overlap", "weights", "implausible", "not_identified"
))

#' @return Character: the reasons not to report.
#' @noRd
app_stops <- function(analysis) {
  size <- analysis$steps$total$value
  plain <- analysis$steps$ungrouped$value
  statuses <- vapply(app_fits(analysis), function(fit) diagnose(fit)$status, "")
  fewer <- if (length(analysis$choice$covariates) > 0) " Untick a group with many values in step 2."
  grave <- vapply(app_warnings(analysis, app_grave_warnings), function(warning) {
    column <- toString(app_quote(warning$column))
    switch(sub("unlisted_", "", intersect(class(warning), app_grave_warnings)[1]),
      derived_list = paste0(
        column, " seems to be made from the other lists, and is then no source of its own. The ",
        "size can be far too low. Untick it in step 2."
      ),
      derived_covariate = paste0(
        column, " seems to follow from the lists, or to count a person's records. It then says ",
        "nothing of the people on no list, and the size can be far out. Untick it in step 2."
      ),
      no_overlap = paste0(
        "In some groups of ", column, " nobody is on two lists, and most of the missed would be ",
        "there. Check that their records were linked, or untick it in step 2."
      ),
      weights = paste0(
        column, " looks like the weights of a sample. This page cannot allow for sampling, so the ",
        "interval would be far too narrow. Choose another count in step 2, or ask a statistician."
      ),
      app_plain(warning)
    )
  }, "")
  if (any(statuses == "boundary")) {
    return(c(paste0(
      "Nobody is on two lists, so nothing shows how many they miss. Check that the lists were ",
      "linked, with each person in one row. Only if they were, there are probably at least ",
      app_number(size$lower), " people."
    ), grave))
  }
  c(
    analysis$doubts[names(analysis$doubts) == "error"], grave,
    if (any(statuses == "failed")) {
      paste0("The calculation did not settle, so another run could give another answer.", fewer)
    },
    if (app_undetermined(size)) {
      paste0(
        "The size could be anything from ", app_interval(size), ", since the lists overlap too ",
        "little. If you know more of the size, add that in step 2.", fewer
      )
    } else if (size$missed > 4 * size$observed && size$upper > app_wide * size$lower) {
      paste0(
        "The lists overlap so little that over four in five of the estimated people would be on ",
        "none, and a single number would mislead. All that can be said is that the size is ",
        "probably from ", app_interval(size), ". If you know more of it, add that in step 2."
      )
    },
    if (!is.null(plain) && abs(log(size$estimate / plain$estimate)) > log(2)) {
      paste0(
        "The groups are so small that they, and not the overlaps, decide the answer: without them ",
        "it is ", if (size$estimate > plain$estimate) "under half" else "over twice", " as large.",
        fewer
      )
    }
  )
}

#' @return Character: what a reader of the estimate must be told.
#' @noRd
app_cautions <- function(analysis) {
  size <- analysis$steps$total$value
  misfit <- analysis$steps$misfit$value
  off <- analysis$tally$off$people
  told <- c(app_grave_warnings, paste0("unlisted_", c("dropped_rows", "boundary", "not_converged")))
  settled <- setdiff(names(analysis$scope$data), analysis$choice$covariates)
  others <- Filter(
    function(x) !inherits(x, told) && !app_is_mixed(x, settled), app_warnings(analysis)
  )
  rates <- analysis$steps[grep("^rate", names(analysis$steps))]
  groups <- unlist(lapply(app_group_sizes(analysis), app_undetermined))
  c(
    analysis$doubts,
    if (nrow(analysis$tally$each) == 2) {
      paste(
        "Two lists cannot show whether being on one makes a person likelier to be on the other.",
        "The interval allows for a usual amount of that. A third list would show it."
      )
    },
    if (size$upper > app_wide * size$lower) {
      paste0(
        "The interval is wide: its upper end is ", big_number(size$upper / size$lower, 1),
        " times its lower end. Never give the estimate without it."
      )
    },
    if (size$missed > size$observed) {
      "Most of the estimated people are on no list, so the size rests heavily on assumptions."
    },
    if (!is.null(analysis$choice$known)) {
      paste0("The estimate rests in part on what you know: ", app_known_text(analysis$choice), ".")
    },
    if (any(unlist(lapply(rates, function(step) step$value$rate > analysis$choice$rates$per)))) {
      "The estimate is above your figure for the general population. Give people, not thousands."
    },
    analysis$choice$rates$caution,
    if (app_linked_people(analysis) < 10) {
      "Under 10 people are on two lists, so one wrong link would change the size a lot."
    },
    if (isTRUE(misfit$p_value < 0.01)) {
      paste(
        "The method does not fit these data well: the overlaps differ from what it expects by more",
        "than chance. The true size may be outside the interval, above all for single groups."
      )
    },
    if (any(groups)) {
      paste0(
        "Do not report the size of ", app_count(sum(groups), "group"), " marked * in the tables. ",
        "The data say too little about ", if (sum(groups) == 1) "it." else "them."
      )
    },
    if (off > 0) {
      paste(
        "The estimate leaves out", app_count(off, "person", "people"),
        "in the file but on none of the lists."
      )
    },
    vapply(others, function(warning) {
      if (inherits(warning, "unlisted_unused_count")) {
        paste0(
          "Each row is taken as one person, though ", app_quote(warning$column), " could be a ",
          "count. If it is one, choose it as the count in step 2."
        )
      } else if (inherits(warning, "unlisted_mostly_suppressed")) {
        paste(
          "Many of the people may be in hidden counts, so the size can be far out. Say in step 2",
          "what such a count can be: at least 1, if the table leaves out its zeros."
        )
      } else if (inherits(warning, "unlisted_conflict")) {
        paste(
          "The lists disagree with what you know of the size, and the estimate follows you.",
          "Check that both count the same people, and report the size from the lists alone too."
        )
      } else {
        app_plain(warning)
      }
    }, "")
  )
}

#' @return List, by covariate: its sizes without the total, or `NULL` if there are none.
#' @noRd
app_group_sizes <- function(analysis) {
  covariates <- analysis$choice$covariates
  Filter(length, lapply(setNames(seq_along(covariates), covariates), function(j) {
    sizes <- analysis$steps[[paste0("sizes", j)]]$value
    sizes[-NROW(sizes), ]
  }))
}

#' What the longer checks come to
#'
#' Another answer matters when it is outside the estimate's interval. Fewer lists reach fewer
#' kinds of people and give a vaguer answer, which matters only when its whole interval is above.
#' @inheritParams app_verdict
#' @return Character, each named "warning" if it matters and "message" if not.
#' @noRd
app_conclusions <- function(analysis, checks) {
  size <- analysis$steps$total$value
  conclude <- function(opening, estimates, lower = estimates, upper = estimates,
                       agrees = "That is within the interval.") {
    if (any(is.finite(estimates))) {
      matters <- any(lower > size$upper | upper < size$lower, na.rm = TRUE)
      setNames(paste0(
        opening, " ", app_people(range(estimates, finite = TRUE)), ". ", if (matters) {
          "That reaches outside the interval, so report it too."
        } else {
          agrees
        }
      ), if (matters) "warning" else "message")
    }
  }
  fewer <- checks[["lists"]]$value
  fewer <- fewer[startsWith(as.character(fewer$scenario), "without"), ]
  floor <- checks$classic$value
  floor <- floor$estimate[floor$model == "Mth Chao (LB)"]
  lost <- Filter(function(step) !any(is.finite(step$value$estimate)), checks)
  late <- vapply(lost, function(step) any(vapply(step$conditions, is_time_limit, NA)), NA)
  what <- c(
    links = "missed links", lists = "fewer lists", search = "the log-linear method",
    dirichlet = "the latent class method", classic = "the classical methods"
  )[names(lost)]
  c(
    conclude(
      "Had 5% of one list's links been missed, the size would be", checks$links$value$estimate
    ),
    conclude("With one list left out, the size is", fewer$estimate, fewer$lower, Inf,
      agrees = "Fewer lists often give less, and none gives clearly more."
    ),
    conclude(
      "Other methods give", c(checks$search$value$estimate, checks$dirichlet$value$estimate)
    ),
    if (isTRUE(floor > size$upper)) conclude("A method that tends to be too low gives", floor),
    warning = if (any(late)) {
      paste0(
        "These checks took too long and were stopped, so they confirm nothing: ",
        toString(what[late]), "."
      )
    },
    warning = if (!all(late)) {
      paste0(
        "These checks cannot be made on such data, so they confirm nothing: ",
        toString(what[!late]), "."
      )
    }
  )
}
