"""The paper's method: a network of least ΔV."""
