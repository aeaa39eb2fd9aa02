"""make bench"""
