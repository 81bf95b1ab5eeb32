"""Solves the model: with fractions first, then in whole packs on whole vehicles."""
