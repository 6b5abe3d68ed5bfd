"""Three indices of housing affordability, for any number of areas.

- The Dynamic Housing Affordability Index (DHAI), from the paper by Bourassa and Haurin, compares the median family's
  income with the yearly cost of owning a home, after tax relief and the expected rise in its price.
- The Housing Affordability Index (HAI), of the US National Association of Realtors, compares that income with the
  mortgage payments on a home at the median price.
- The Housing Opportunity Index (HOI), of the US National Association of Home Builders, is the share of homes sold that
  the median family could afford.

At a DHAI or an HAI of 100, the family can just afford the home. A "study" is one [affordability.NAME] definition, which
says which areas to follow and where each input comes from.
"""
