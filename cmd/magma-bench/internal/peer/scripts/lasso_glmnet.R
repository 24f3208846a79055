# Penalised regression by glmnet. A solve cannot be interrupted, so at the cap it is killed.
suppressMessages(library(glmnet))
args <- commandArgs(trailingOnly = TRUE)
if (length(args) == 0) {
  cat(sprintf("glmnet %s, R %s\n", packageVersion("glmnet"), getRversion()))
  quit()
}
numbers <- as.list(setNames(as.numeric(sub(".*=", "", args[-1])), sub("=.*", "", args[-1])))
rows <- numbers[["rows"]]
cols <- numbers[["cols"]]

npy <- function(name) file.path(args[1], paste0(name, ".npy"))
load <- function(name, what = "double", size = 8) {
  input <- file(npy(name), "rb")
  on.exit(close(input))
  readBin(input, "raw", 128) # the header
  readBin(input, what, (file.size(npy(name)) - 128) / size, size, endian = "little")
}

if (file.exists(npy("ptr"))) {
  a <- Matrix::sparseMatrix(
    i = load("index", "integer", 4), p = load("ptr", "integer", 4), x = load("value"),
    dims = c(rows, cols), index1 = FALSE
  )
} else {
  a <- if (file.exists(npy("scale"))) as.numeric(load("A", "raw", 1)) * rep(load("scale"), each = rows) else load("A")
  dim(a) <- c(rows, cols)
}
b <- load("b")
standardize <- numbers[["standardize"]] != 0
family <- c("gaussian", "binomial", "poisson")[numbers[["family"]] + 1]
# glmnet scales a Gaussian response to size 1 and its lambda along with it, which rescales a
# ridge but not an l1 norm. These weights undo that.
size <- if (family == "gaussian") sqrt(mean((b - if (standardize) mean(b) else 0)^2)) else 1
l1 <- 1 - numbers[["ridge"]]
l2 <- numbers[["ridge"]] * size
glmnet.control(fdev = 0, devmax = 1, pmin = 1e-15, mxitnr = 1000) # Never end a path or a point early.

# A whole path, or cross-validation along it, at the default tolerance.
as_users_do <- function(variant) {
  ratio <- numbers[["lambda"]] / numbers[["lambda_max"]]
  fit <- if (variant == "defaults") glmnet(a, b, lambda.min.ratio = ratio) else cv.glmnet(a, b, lambda.min.ratio = ratio)$glmnet.fit
  as.numeric(fit$beta[, ncol(fit$beta)])
}

solve <- function(tolerance, variant) {
  if (variant %in% c("defaults", "cross-validated")) {
    return(as_users_do(variant))
  }
  lambda <- numbers[["lambda"]]
  if (grepl("path", variant)) {
    steps <- as.integer(sub("-step.*", "", variant))
    lambda <- exp(seq(log(numbers[["lambda_max"]]), log(lambda), length.out = steps))
  }
  fit <- glmnet(a, b,
    family = family, alpha = l1 / (l1 + l2), lambda = (l1 + l2) * lambda / rows,
    standardize = standardize, intercept = standardize, thresh = tolerance,
    maxit = 2e9, type.gaussian = if (grepl("covariance", variant)) "covariance" else "naive"
  )
  as.numeric(fit$beta[, ncol(fit$beta)])
}

invisible(glmnet(diag(3), 1:3)) # The first call loads code.
requests <- file("stdin", "r")
cat("ready\n")
flush(stdout())
while (length(line <- readLines(requests, 1)) > 0) {
  words <- strsplit(line, " ")[[1]]
  start <- Sys.time()
  x <- solve(as.numeric(words[1]), paste(words[-(1:2)], collapse = " "))
  seconds <- as.numeric(Sys.time() - start, units = "secs")
  writeBin(x, file.path(args[1], "answer"), endian = "little")
  cat(sprintf("done %.9f 0\n", seconds))
  flush(stdout())
}
