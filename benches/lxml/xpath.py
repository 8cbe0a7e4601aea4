"""Usage: xpath.py FILE XPATH. Prints the distinct texts that XPATH selects, with the DTD loaded."""

import sys

from lxml import etree

parser = etree.XMLParser(load_dtd=True, attribute_defaults=True)
print("\n".join(sorted(set(etree.parse(sys.argv[1], parser).xpath(sys.argv[2])))))
