"""Problems that the paper does not cover. The paper's case can be read without them."""
