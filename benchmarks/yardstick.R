# For each line of input, prints the median seconds of one nlme fit of Device-B, the model of
# Meeker, Escobar & Lu (1998).
library(nlme)
data <- read.csv(commandArgs(trailingOnly = TRUE)[1])
data$x <- 11605 / (195 + 273.15) - 11605 / (data$temp_c + 273.15)
fit <- function() {
  nlme(power_drop_db ~ -exp(b2) * (1 - exp(-exp(b1 + ea * x) * hours)), data = data,
       fixed = b1 + b2 + ea ~ 1, random = b1 + b2 ~ 1 | unit,
       start = c(b1 = -7.5, b2 = 0.35, ea = 0.65))
}
stopifnot(abs(logLik(fit()) - 1201.89) < 0.01)
input <- file("stdin", "r")
while (length(readLines(input, n = 1))) {
  cat(median(replicate(9, system.time(fit(), gcFirst = FALSE)[["elapsed"]])), "\n")
  flush(stdout())
}
