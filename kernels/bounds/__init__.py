"""The kernels of the flow bound. They only suggest prices and cuts, so no proof rests on them."""
