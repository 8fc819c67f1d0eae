"""The neutral program that provers and printers both read, and the claims that it rests on."""
