"""What every compiled kernel builds on: decorators, the cache, random numbers and a heap."""
