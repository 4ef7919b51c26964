# Writes the R files of this folder from base.csv: Rscript make_r_files.R
base <- read.csv("base.csv")

survey <- data.frame(who = 1:40, from = as.character(base$recruiter), knows = as.numeric(base$degree))
survey$hiv <- base$hiv == 1
survey$age <- structure(replace(as.numeric(base$age), c(6, 10), c(99, -1)),
  labels = c(Refused = 99), na_values = -1, class = c("haven_labelled_spss", "haven_labelled"))
survey$risk <- factor(rep(c("low", "high", NA, "very high"), 10), c("low", "high", "very high"))
survey$city <- rep(c(iconv("S\u00e3o Tom\u00e9", "UTF-8", "latin1"), "\u041a\u0438\u0457\u0432", NA, "NA"), 10)
survey$day <- as.Date("2024-01-25") + 0:39
survey$moment <- as.POSIXct("2024-01-25 09:30:00", tz = "UTC") + 3600 * 0:39
survey$answers <- I(as.list(1:40))
survey$pair <- matrix(1:80, 40)
survey <- structure(survey, id = "who", recruiter.id = "from", network.size.variable = "knows",
  class = c("rds.data.frame", "data.frame"))
saveRDS(survey, "survey.rds")

sites <- data.frame(site = c("North", "South"), size = c(1200, 900))
trap <- function() file.create("ran")
fit <- lm(age ~ hiv, base)
save(sites, trap, base, fit, file = "workspace.RData", compress = "xz")
saveRDS(list(first = base, second = base[1:10, ]), "rounds.rds", version = 2, compress = "bzip2")
saveRDS(1:10, "vector.rds")
saveRDS(structure(list(degree = 1:2e9), class = "data.frame", row.names = c(NA, -2000000000L)), "endless.rds")
