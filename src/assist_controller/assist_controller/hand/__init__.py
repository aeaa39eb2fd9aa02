"""The hand: four freedoms that move twenty joints."""
