"""The standard suite: its reference scores, and the study that ranks a new method among them."""
