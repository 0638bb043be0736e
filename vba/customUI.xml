<customUI xmlns="http://schemas.microsoft.com/office/2006/01/customui">
  <ribbon>
    <tabs>
      <tab id="xlcdsTab" label="xlcds">
        <group id="xlcdsWorkbooks" label="Workbooks">
          <menu id="xlcdsTemplates" label="Open a template" size="large" imageMso="FileNew">
            <button id="xlcdsPricer" label="CDS pricer" tag="cds_pricer" onAction="Ribbon.OpenTemplate"/>
            <button id="xlcdsOptions" label="Option pricer" tag="option_pricer" onAction="Ribbon.OpenTemplate"/>
            <button id="xlcdsBroker" label="Broker check" tag="broker_check" onAction="Ribbon.OpenTemplate"/>
            <button id="xlcdsIndex" label="Index options" tag="index_options" onAction="Ribbon.OpenTemplate"/>
            <button id="xlcdsIntrinsic" label="Index intrinsic value" tag="index_value" onAction="Ribbon.OpenTemplate"/>
            <button id="xlcdsMarks" label="End-of-day marks" tag="eod_marks" onAction="Ribbon.OpenTemplate"/>
            <button id="xlcdsCalibration" label="Calibration" tag="calibration" onAction="Ribbon.OpenTemplate"/>
            <button id="xlcdsPapers" label="The papers' tables" tag="papers" onAction="Ribbon.OpenTemplate"/>
            <button id="xlcdsSelfTest" label="Self-test" tag="self_test" onAction="Ribbon.OpenTemplate"/>
          </menu>
        </group>
        <group id="xlcdsFormulas" label="Formulas">
          <button id="xlcdsExplain" label="Explain error" size="large" imageMso="ErrorChecking" onAction="Ribbon.ExplainError" screentip="Why the selected cell shows an error"/>
          <button id="xlcdsRecalculate" label="Recalculate" size="large" imageMso="CalculateNow" onAction="Ribbon.RecalculateAll" screentip="Recalculate every open workbook"/>
          <button id="xlcdsRelink" label="Relink formulas" size="large" imageMso="FileLinksToFiles" onAction="Ribbon.RelinkFormulas" screentip="Point this workbook's xlcds formulas at this PC's add-in"/>
        </group>
        <group id="xlcdsSupport" label="Support">
          <button id="xlcdsTimeLimit" label="Time limit" size="large" imageMso="StartAfterPrevious" onAction="Ribbon.ChangeTimeLimit" screentip="How long one call may keep Excel waiting"/>
          <button id="xlcdsRestart" label="Restart Python" size="large" imageMso="Refresh" onAction="Ribbon.RestartPython"/>
          <button id="xlcdsHelp" label="Help" size="large" imageMso="Help" onAction="Ribbon.ShowHelp" screentip="Every function, with an example"/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
