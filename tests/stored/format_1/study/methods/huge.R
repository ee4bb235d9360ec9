# Neighbourhood selection by the R package huge. Usage: Rscript huge.R DATA.csv ALPHAS.csv OUTPUT_FOLDER
files <- commandArgs(trailingOnly = TRUE)
x <- as.matrix(read.csv(files[1]))
alphas <- read.csv(files[2])$alpha

graphs <- huge::huge(x, lambda = alphas, method = "mb", verbose = FALSE)$path
for (i in seq_along(graphs)) {
  ends <- which(as.matrix(graphs[[i]]) != 0, arr.ind = TRUE)
  edges <- data.frame(source = colnames(x)[ends[, 1]], target = colnames(x)[ends[, 2]])
  write.csv(edges, file.path(files[3], paste0(i, ".csv")), row.names = FALSE)
}
