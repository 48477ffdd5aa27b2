"""The page that `bayesgeo app` serves. It chooses and shows; all that it knows of soil is `bayesgeo.ground`'s."""
