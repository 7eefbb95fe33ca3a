"""Flying a plan burn by burn, with none of the code that priced it."""
