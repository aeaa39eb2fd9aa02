"""The safety supervisor and the serial link to the orthosis."""
