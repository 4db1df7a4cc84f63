"""Eigenvalues and eigenfunctions of covariance operators. Internal: use `zbcf_theory`."""
