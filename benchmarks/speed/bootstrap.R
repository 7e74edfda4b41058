# Studentized and BCa intervals of stratified totals: Rscript bootstrap.R CATCHES REPLICATES OUTPUT
# CATCHES has the columns stratum and area, and then one for each series.
library(boot)
arguments <- commandArgs(trailingOnly = TRUE)
tows <- read.csv(arguments[1])
n <- ave(tows$area, tows$stratum, FUN = length)
total <- function(counts, drawn) {
  raised <- counts[drawn] * tows$area / n
  c(sum(raised), sum((raised - ave(raised, tows$stratum))^2 * n / (n - 1)))
}
set.seed(1)
seconds <- system.time(bounds <- sapply(tows[-(1:2)], function(counts) {
  replicates <- boot(counts, total, as.integer(arguments[2]), strata = tows$stratum)
  found <- boot.ci(replicates, type = c("stud", "bca"), L = empinf(replicates, type = "jack"))
  c(found$student[4:5], found$bca[4:5])
}))[["elapsed"]]
write.csv(data.frame(t(bounds), seconds), arguments[3], row.names = FALSE)
