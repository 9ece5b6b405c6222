<countries>
  <country code="DE" number="276"/>
  <country code="FR" number="250"/>
  <country code="JP" number="392"/>
</countries>
