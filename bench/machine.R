# What the timings were measured on.

source("bench/common.R")

cpu <- if (file.exists("/proc/cpuinfo")) readLines("/proc/cpuinfo")
cpu <- grep("^model name", cpu, value = TRUE)
compiler <- system2(file.path(R.home("bin"), "R"), c("CMD", "config", "CXX17"), stdout = TRUE)
save_results(data.frame(
  processor = sub(".*: ", "", c(cpu, Sys.info()[["machine"]])[1]), cores = parallel::detectCores(),
  r = paste("R", getRversion()),
  compiler = sub(" \\(.*\\)", "", system(paste(compiler, "--version"), intern = TRUE)[1])
), "machine")
