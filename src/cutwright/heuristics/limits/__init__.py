"""The default search for problems with limits: a memetic algorithm of multilevel cycles."""
