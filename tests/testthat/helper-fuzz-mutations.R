# Ways to spoil a valid value. Numbers are small or far past every limit, so that no call is merely
# a long job.

pick <- function(x) x[[sample.int(length(x), 1)]]
maybe <- function(chance) runif(1) < chance
some <- function(x) x[sample.int(length(x), sample.int(length(x), 1))]

odd_numbers <- c(-1, 0, 1, 2, 0.5, 1e-300, 1 - 1e-16, 1e300, 2^31, -2^31, Inf, -Inf, NaN, NA)
odd_strings <- c(
  "", " ", NA, "NA", "a b", "{nope}", "{", "%s", "`", "\\", "[", "a:b", "1", "0101", "...", "..1",
  ".", "\n", "\u00e9\u4e2d", "\xe9\xff", "\uffff", strrep("w", 11000), "class", "estimate",
  "observed",
  "count", "year", "size", "value", "level", "status", "fitted", "(Intercept)", "X", "TRUE", "if"
)
odd_values <- list(
  NULL, NA, TRUE, c(TRUE, FALSE), character(), numeric(), list(), list(NULL), list(a = 1, a = "b"),
  list(list(1)), 1:3, c(X = 2), c(NA, 1), c("a", "a"), 1i, as.raw(1), factor("a"), factor(NA),
  matrix(1), matrix("a"), matrix(0:1, 2, 2), matrix(0, 0, 3), array(1, c(1, 1, 1)), table(1:2),
  data.frame(), data.frame(x = 1), as.Date("2020-01-01"), as.difftime(1, units = "days"), I(1),
  sum, emptyenv(), quote(x), quote(x + y), expression(1), ~1, ~., ~nope, y ~ x, ~ NULL, ~"a"
)

junk <- function() pick(pick(list(odd_values, odd_values, odd_numbers, odd_strings)))

# Applies one of the changes to `x`. One that does not suit this value leaves it as it is.
one_of <- function(x, ...) {
  change <- pick(as.list(substitute(list(...)))[-1])
  scope <- parent.frame()
  tryCatch(suppressWarnings(eval(change, scope)), error = function(e) x)
}

mutate <- function(x, names = "A") {
  if (maybe(0.15) || length(x) == 0) {
    junk()
  } else if (inherits(x, "formula")) {
    mutate_formula(x, names)
  } else if (inherits(x, "mse_control")) {
    replace(x, pick(c("method", "starts", "threads", "tolerance")), list(junk()))
  } else if (is.data.frame(x)) {
    mutate_frame(x)
  } else if (is.character(x) || is.numeric(x)) {
    value <- pick(if (is.numeric(x)) odd_numbers else pick(list(odd_strings, names)))
    at <- sample.int(length(x), 1)
    one_of(
      x, replace(x, at, value), replace(x, at, value), c(x, value), x[-at], rev(x), c(x, x[at]),
      unname(x), setNames(x, rep(pick(odd_strings), length(x))), as.list(x), factor(x), matrix(x)
    )
  } else {
    junk()
  }
}

mutate_column <- function(x) {
  n <- length(x)
  at <- sample.int(n, min(n, pick(c(1, 1, 3, n %/% 2 + 1))))
  one_of(
    x, replace(x, at, NA), replace(x, at, pick(odd_numbers)), replace(x, at, pick(odd_strings)),
    replace(x, at, 0), replace(x, at, x[1]), rep(x[1], n), rep(NA, n), sample(x), seq_len(n),
    replace(x, at, x[at] * 10^pick(c(-12, -3, 3, 6, 9))), x * 10^pick(c(-200, -7, -2, 8, 200)),
    x + 1e9, -x, as.character(x), factor(x), addNA(replace(factor(x), at, NA)), ordered(x),
    factor(x, c("unused", unique(as.character(x)))), x == x[1], I(x), as.list(x), cbind(x),
    cbind(x, x), array(x), data.frame(x), as.complex(x), as.raw(x), .Date(as.numeric(x)),
    .POSIXct(as.numeric(x), "UTC"), as.POSIXlt(.Date(as.numeric(x))), ts(x), setNames(x, x),
    .difftime(as.numeric(x), "days"), bit64::as.integer64(x), haven::labelled(x, c(one = x[1])),
    ifelse(x == x[1], pick(odd_strings), as.character(x)),
    factor(ifelse(x == x[1], pick(odd_strings), as.character(x)))
  )
}

# Counts that are valid, but hard on the optimiser.
strain_counts <- function(data) {
  count <- data$count
  rows <- pick(list(
    runif(nrow(data)) < pick(c(0.1, 0.5, 0.9)), data$A + data$B == 2, data$A == 0,
    data$g == data$g[1] & data$A + data$B == 2, TRUE
  ))
  count[rows] <- count[rows] * 10^pick(c(-Inf, -Inf, -Inf, -9, -4, -1, 3, 6))
  count
}

mutate_frame <- function(x) {
  if (nrow(x) == 0) {
    return(x)
  }
  j <- sample.int(ncol(x), 1)
  if (maybe(0.6)) {
    return(structure(replace(unclass(x), j, list(mutate_column(x[[j]]))), class = class(x)))
  }
  rows <- seq_len(nrow(x))
  one_of(
    x, x[some(rows), ], x[some(rows), ], x[pick(rows), ], x[0, ], x[c(rows, some(rows)), ],
    x[c(rows, NA), ], x[x[[j]] == x[[j]][1], ], x[-j], cbind(x, x[j]), unname(x),
    setNames(x, replace(names(x), j, pick(odd_strings))), setNames(x, sample(names(x))),
    replace(x, j, x[sample.int(ncol(x), 1)]), as.matrix(x), unname(data.matrix(x)), as.list(x),
    cbind(x, setNames(x[j], pick(odd_strings))), dplyr::as_tibble(x),
    data.table::as.data.table(x), if (ncol(x) < 7 && nrow(x) < 100) xtabs(count ~ ., x) else x
  )
}

odd_terms <- expression(
  a, a:b, a * b * c, a:b:c, a / b, a %in% b, (a + b + c)^2, (a + b)^0, a^b, a^1e9, a^-1, a | b,
  -a, -1, 0, 2, ., .^2, .:a, nope, pi, letters, sum, "a", NULL, NA, I(a), I(a * b), I(a + b):c,
  I((a + b + c)^2), I(a == b), I(1), I(NULL), I(a / b), I(1e300 * a), I(1e-300 * a), I(a + 1:7),
  I(list(a)), I(a * 1i), I(NA), log(a), sqrt(a - 2), exp(a), factor(a), factor(a):b, cbind(a, b),
  poly(a, 2), poly(a, 2):b, scale(a):b, cut(a, 2), paste(a, b), as.numeric(a), is.na(a), rev(a),
  mean(a), a[1], a$b, nope(a), offset(a), offset(a * b), offset(30 * a * b), offset(-40 * a),
  offset(log(a)), offset(1), offset(), offset(a):b, I(), ~a, !a, a == 1, a == 1 & b == 0, a > b
)

mutate_formula <- function(x, names) {
  names <- names[!is.na(names) & nzchar(names) & nchar(names, "bytes") < 10000]
  variables <- lapply(c(a = 1, b = 2, c = 3), function(i) as.name(pick(c(names, all.vars(x), "A"))))
  term <- do.call(substitute, list(pick(odd_terms), variables))
  right <- x[[length(x)]]
  left <- if (length(x) == 3) x[[2]]
  if (maybe(0.1)) {
    left <- pick(list(NULL, term, variables$a))
  } else if (maybe(if (is.null(left)) 0.4 else 0.1)) {
    right <- term
  } else {
    right <- call(pick(c("+", "+", "+", "+", "+", "-", "*")), right, term)
  }
  eval(as.call(c(as.name("~"), left, list(right))), globalenv())
}

# Gives a column an awkward name throughout a call, which leaves the call valid if the name is.
rename_variable <- function(args) {
  old <- pick(names(args$data))
  new <- pick(odd_strings[!odd_strings %in% c("", NA) & nchar(odd_strings, "bytes") < 100])
  names(args$data)[names(args$data) == old] <- new
  lapply(args, function(x) {
    if (inherits(x, "formula")) {
      eval(do.call(substitute, list(x, setNames(list(as.name(new)), old))), globalenv())
    } else if (is.character(x)) {
      replace(x, x == old, new)
    } else {
      x
    }
  })
}

mutate_bytes <- function(x) {
  at <- sample.int(length(x), 1)
  piece <- pick(c(
    "\"", ",", ";", "\t", "\r", "\n", "\n\n", "x", "-", "1,5", "1e999", "\nTotal,", "sep=\n",
    "2024-13-45", odd_strings[!is.na(odd_strings)]
  ))
  one_of(
    x, x[seq_len(at)], x[-seq_len(at)], x[-at], c(x, x), replace(x, at, as.raw(pick(0:255))),
    append(x, as.raw(0), at), append(x, charToRaw(piece), at), append(x, charToRaw(piece), at),
    c(charToRaw(piece), x), c(as.raw(c(255, 254)), x), x[x != x[at]],
    replace(x, x == x[at], charToRaw(piece)[1])
  )
}
