"""The pages, figures and workbook of a report. They present what `bayesgeo.ground` found."""
