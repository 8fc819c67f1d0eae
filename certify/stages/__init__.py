"""One file for each stage: a test goes in, and code with the claims that it rests on comes out."""
