"""Rolling a case forward, the state that plans leave, and how two plans differ. Loads no solver."""
