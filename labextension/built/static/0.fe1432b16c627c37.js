"use strict";(self.rspackChunkhcrkit_lab=self.rspackChunkhcrkit_lab||[]).push([[0],{13(e,t,r){var o=r(14),n=r.n(o),a=r(15),i=(r.n(a))()(n());i.push([e.id,`.hcrkit-error {
  padding: 0 0.3em;
  border-bottom: 2px solid var(--jp-error-color1);
  background: var(--jp-rendermime-error-background);
  font-family: var(--jp-code-font-family);
  font-size: var(--jp-code-font-size);
}

.hcrkit-folded {
  color: var(--jp-content-font-color2);
}

/* Closed passages share a line. */
.hcrkit-folded:not([open]) {
  display: inline-block;
  max-width: 100%;
  margin: 0 1em 0.2em 0;
  vertical-align: top;
}

.jp-RenderedMarkdown p:has(+ .hcrkit-folded) {
  margin-bottom: 0.2em;
}

.hcrkit-folded[open] {
  margin-bottom: 0.6em;
  padding-left: 0.6em;
  border-left: 2px dotted var(--jp-border-color1);
}

.hcrkit-folded > summary {
  overflow: hidden;
  font-size: var(--jp-ui-font-size0);
  text-overflow: ellipsis;
  white-space: nowrap;
  cursor: pointer;
}

.hcrkit-abstract,
.hcrkit-callout {
  margin-bottom: 1em;
  padding-left: 1em;
  border-left: 3px solid var(--jp-border-color1);
}

.hcrkit-abstract::before {
  font-weight: bold;
  content: 'Abstract';
}

/* The notebook may have a heading of its own. */
.jp-Notebook:has([id='Abstract'], [data-jupyter-id='Abstract']) .hcrkit-abstract::before {
  content: none;
}

.hcrkit-smallcaps {
  font-variant: small-caps;
}

.hcrkit-underline {
  text-decoration: underline;
}

.hcrkit-mark {
  background: var(--jp-warn-color3);
}

/* Selecting the cell opens it. */
.hcrkit-left-out:not(.jp-mod-active) .jp-Cell-outputWrapper {
  display: none;
}

.hcrkit-left-out .jp-Cell-outputWrapper {
  opacity: 0.6;
}
`,""]),r.d(t,{},{A:i})},15(e){e.exports=function(e){var t=[];return t.toString=function(){return this.map(function(t){var r="",o=void 0!==t[5];return t[4]&&(r+="@supports (".concat(t[4],") {")),t[2]&&(r+="@media ".concat(t[2]," {")),o&&(r+="@layer".concat(t[5].length>0?" ".concat(t[5]):""," {")),r+=e(t),o&&(r+="}"),t[2]&&(r+="}"),t[4]&&(r+="}"),r}).join("")},t.i=function(e,r,o,n,a){"string"==typeof e&&(e=[[null,e,void 0]]);var i={};if(o)for(var c=0;c<this.length;c++){var s=this[c][0];null!=s&&(i[s]=!0)}for(var l=0;l<e.length;l++){var p=[].concat(e[l]);o&&i[p[0]]||(void 0!==a&&(void 0===p[5]||(p[1]="@layer".concat(p[5].length>0?" ".concat(p[5]):""," {").concat(p[1],"}")),p[5]=a),r&&(p[2]&&(p[1]="@media ".concat(p[2]," {").concat(p[1],"}")),p[2]=r),n&&(p[4]?(p[1]="@supports (".concat(p[4],") {").concat(p[1],"}"),p[4]=n):p[4]="".concat(n)),t.push(p))}},t}},14(e){e.exports=function(e){return e[1]}},6(e,t,r){r.r(t);var o=r(7),n=r.n(o),a=r(8),i=r.n(a),c=r(9),s=r.n(c),l=r(10),p=r.n(l),d=r(11),u=r.n(d),f=r(12),h=r.n(f),m=r(13),v={};v.styleTagTransform=h(),v.setAttributes=p(),v.insert=s().bind(null,"head"),v.domAPI=i(),v.insertStyleElement=u(),n()(m.A,v);let b=m.A&&m.A.locals?m.A.locals:void 0;r.d(t,{},{default:b})},7(e){var t=[];function r(e){for(var r=-1,o=0;o<t.length;o++)if(t[o].identifier===e){r=o;break}return r}function o(e,o){for(var n={},a=[],i=0;i<e.length;i++){var c=e[i],s=o.base?c[0]+o.base:c[0],l=n[s]||0,p="".concat(s," ").concat(l);n[s]=l+1;var d=r(p),u={css:c[1],media:c[2],sourceMap:c[3],supports:c[4],layer:c[5]};if(-1!==d)t[d].references++,t[d].updater(u);else{var f=function(e,t){var r=t.domAPI(t);return r.update(e),function(t){t?(t.css!==e.css||t.media!==e.media||t.sourceMap!==e.sourceMap||t.supports!==e.supports||t.layer!==e.layer)&&r.update(e=t):r.remove()}}(u,o);o.byIndex=i,t.splice(i,0,{identifier:p,updater:f,references:1})}a.push(p)}return a}e.exports=function(e,n){var a=o(e=e||[],n=n||{});return function(e){e=e||[];for(var i=0;i<a.length;i++){var c=r(a[i]);t[c].references--}for(var s=o(e,n),l=0;l<a.length;l++){var p=r(a[l]);0===t[p].references&&(t[p].updater(),t.splice(p,1))}a=s}}},9(e){var t={};e.exports=function(e,r){var o=function(e){if(void 0===t[e]){var r=document.querySelector(e);if(window.HTMLIFrameElement&&r instanceof window.HTMLIFrameElement)try{r=r.contentDocument.head}catch(e){r=null}t[e]=r}return t[e]}(e);if(!o)throw Error("Couldn't find a style target. This probably means that the value for the 'insert' parameter is invalid.");o.appendChild(r)}},11(e){e.exports=function(e){var t=document.createElement("style");return e.setAttributes(t,e.attributes),e.insert(t,e.options),t}},10(e,t,r){e.exports=function(e){var t=r.nc;t&&e.setAttribute("nonce",t)}},8(e){e.exports=function(e){if("u"<typeof document)return{update:function(){},remove:function(){}};var t=e.insertStyleElement(e);return{update:function(r){var o,n,a;o="",r.supports&&(o+="@supports (".concat(r.supports,") {")),r.media&&(o+="@media ".concat(r.media," {")),(n=void 0!==r.layer)&&(o+="@layer".concat(r.layer.length>0?" ".concat(r.layer):""," {")),o+=r.css,n&&(o+="}"),r.media&&(o+="}"),r.supports&&(o+="}"),(a=r.sourceMap)&&"u">typeof btoa&&(o+="\n/*# sourceMappingURL=data:application/json;base64,".concat(btoa(unescape(encodeURIComponent(JSON.stringify(a))))," */")),e.styleTagTransform(o,t,e.options)},remove:function(){var e;null===(e=t).parentNode||e.parentNode.removeChild(e)}}}},12(e){e.exports=function(e,t){if(t.styleSheet)t.styleSheet.cssText=e;else{for(;t.firstChild;)t.removeChild(t.firstChild);t.appendChild(document.createTextNode(e))}}}}]);