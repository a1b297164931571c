"""Read the cells of an xlsx workbook as a stream, with what a spreadsheet shows of them.

openpyxl either holds a whole sheet, with every empty cell up to the last formatted one, or streams
it without its merged cells and hidden rows. So the XML is parsed here, with expat.
"""
