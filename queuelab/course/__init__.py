"""The notebooks as a whole: handing them out, opening them, presenting and publishing them."""
