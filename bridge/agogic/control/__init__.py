"""What changes the playing from outside: OSC, the web page and OSCQuery."""
