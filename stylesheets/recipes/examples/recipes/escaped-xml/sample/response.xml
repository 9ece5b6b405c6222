<Receipt>
  <Number>R-7</Number>
</Receipt>
