# What stands in for plots, prompts, packages and numDeriv, so that marks do not depend on what is installed.

absent_packages <- character()
SILENCED_PACKAGES <- c("rgl", "plot3D", "plotly", "ggplot2", "lattice", "knitr", "graphics", "grDevices")
SILENCED <- c(
  "plot", "lines", "points", "abline", "segments", "arrows", "text", "legend", "title", "par", "grid", "curve",
  "contour", "filled.contour", "image", "persp", "hist", "barplot", "matplot", "dev.off", "dev.new", "png",
  "pdf", "plot3d", "persp3d", "lines3d", "points3d", "View", "source", "setwd", "install.packages", "Sys.sleep",
  "system"
)

# Central differences, extrapolated twice.
jacobian <- function(func, x, method = NULL, side = NULL, method.args = NULL, ...) {
  columns <- lapply(seq_along(x), function(i) {
    slope <- function(h) {
      offset <- h * (seq_along(x) == i)
      as.numeric(func(x + offset, ...) - func(x - offset, ...)) / (2 * h)
    }
    h <- 1e-2 * max(abs(x[i]), 0.1)
    (64 * slope(h / 4) - 20 * slope(h / 2) + slope(h)) / 45
  })
  do.call(cbind, columns)
}
grad <- function(func, x, ...) drop(jacobian(func, x, ...))
hessian <- function(func, x, ...) jacobian(function(y) grad(func, y, ...), x)
numerical <- list(grad = grad, jacobian = jacobian, hessian = hessian)

attach_package <- function(package, ..., character.only = FALSE) {
  name <- if (character.only) package else as.character(substitute(package))
  is_there <- name %in% c("numDeriv", SILENCED_PACKAGES) ||
    suppressMessages(require(name, character.only = TRUE, quietly = TRUE))
  if (!is_there) absent_packages <<- c(absent_packages, name)
  invisible(TRUE)
}

# While it loads, utils starts a process to learn the system's name, which confined code may not.
unlockBinding("Sys.which", baseenv())
assign("Sys.which", function(names) structure(character(length(names)), names = names), baseenv())
library(utils)
library(stats)

nothing <- function(...) invisible(NULL)
stand_ins <- attach(NULL, name = "optigrade")
for (name in SILENCED) stand_ins[[name]] <- nothing
list2env(numerical, stand_ins)
stand_ins$library <- stand_ins$require <- attach_package
stand_ins$readline <- function(...) ""
stand_ins$`::` <- function(package, name) {
  package <- as.character(substitute(package))
  name <- as.character(substitute(name))
  if (package %in% SILENCED_PACKAGES) return(nothing)
  if (package == "numDeriv") numerical[[name]] else getExportedValue(package, name)
}
# Rscript would always attach this package, which takes as long as all the rest.
if (any(grepl("\\b(set(Ref)?Class|setMethod|new|is)\\(", unlist(sources)))) library(methods)
