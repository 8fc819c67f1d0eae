"""The printer framework, which every language is built on."""
