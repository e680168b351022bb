"""Point estimates: arrays in, coefficients out. docs/solvers.md gives the objectives.

Every solver works in Olsen's parameters, δ = β/σ and γ = 1/σ, in which the normal log-likelihood
is concave for every kind of censoring. Each reports β and σ in the data's units.

maximum_likelihood   The unpenalised fit, its covariance, and the check that it exists
newton               Newton's method, for that fit
varying_scale        That fit's likelihood where log σ is linear in some columns
penalised            The Lasso and SCAD, at one penalty or along a path
cross_validation     The choice of their penalty
proximal_newton      The compiled solver of one weighted Lasso problem
hessian, quadratic   That solver's quadratic model of the loss, and the model's minimum
"""
